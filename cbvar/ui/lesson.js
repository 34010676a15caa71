// The arrow keys step through the slides, except in a box or a row of choices, which uses them.
if (!window.cbvarLesson) {
  window.cbvarLesson = true;

  // So a choice that is made with the mouse gives up the focus.
  document.addEventListener("click", (event) => {
    if (event.detail && event.target.closest(":is(.st-key-exercise, .st-key-slide) button")) {
      setTimeout(() => document.activeElement.blur());
    }
  }, true);

  // And Page Down and Page Up, which a presenter's remote sends, step from anywhere.
  document.addEventListener("keydown", (event) => {
    const key = { PageDown: "next", PageUp: "back" }[event.key];
    const button = key && document.querySelector(`.st-key-stepper .st-key-${key} button:enabled`);
    if (button && !event.ctrlKey && button.getBoundingClientRect().top > 0) {
      event.preventDefault();
      button.click();
    }
  }, true);
}
