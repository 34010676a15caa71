"""Learn, and the exercises of docs/lesson.md that are done on it, step for step."""

from tests.pages.visitor import Visitor


def link(visitor):
    given = visitor.app.query_params
    return {name: value[0] if isinstance(value, list) else value for name, value in given.items()}


def test_exercises_one_to_five_as_written(example):
    visitor = Visitor("learn").set("example", "I").set("slide", "Answer")
    for alpha, answer in ((0, "w₂) = 0.2*"), (20, "w₁) = 0.5*"), (40, "λ* = 1*")):
        assert answer in visitor.set("exercise:alpha", alpha).said()

    assert "α must be 60% at least" in visitor.set("exercise:beta", 1.2).said()

    visitor.set("example", "VI").set("exercise:beta_required", 1.08).set("slide", "Answer")
    assert "= 1/5 = 20%" in visitor.said()
    assert "Any λ from 0.4 to 0.5 is optimal" in visitor.said()

    said = visitor.set("example", "III").set("slide", "MILP").click("milp").said()
    assert "| HiGHS | 0.4 | 87.20 |" in said
    assert "same optimum" in said

    assert "| Mean | 110 | 134 |" in visitor.set("example", "I").set("slide", "Keep").said()
    said = visitor.click("next").said()
    assert "Keep 60%, convert 0%, cash out 40%" in said
    assert "Mean payoff 128.40" in said
    assert (visitor.app.button("next").disabled, visitor.case) == (True, example)


def test_the_link_holds_the_exercise_and_its_step():
    visitor = Visitor("learn").set("exercise:v", "100 200 300").set("exercise:b", 160)
    visitor.click("next").click("next").click("next").click("back")
    assert "k = 1 of 3 are below βb = 144" in visitor.said()
    assert Visitor("learn", **link(visitor)).said() == visitor.said()


def test_bad_values_get_a_message_and_the_rest_is_used():
    visitor = Visitor(learn_v="10,20,x", learn_alpha="7", learn_beta="0.8", learn_step="nine")
    said = visitor.open("learn").said("warning")
    assert all(part in said for part in ("“x”", "Risk limit α", "“nine”"))
    assert "at most 1 of 5 below 80" in visitor.said()

    assert "Floor β" in visitor.set("exercise:beta", -1).said("error")
    assert visitor.widget("exercise:beta").value == 0.8
    assert "1 to 30 values, not 31" in visitor.set("exercise:v", "5 " * 31).said("error")
    assert (visitor.widget("exercise:v").value, visitor.charts) == ("5 " * 31, 1)
    # A press on the example in use unselects it.
    assert not visitor.set("example", None).said("error")
    assert "at most 1 of 5 below 90" in visitor.said()


def test_a_released_link_works_through_the_case_and_leaves_it_alone():
    visitor = Visitor("learn", beta="1.2", alpha="0.8")
    case = visitor.case
    assert "at most 41 of 52" in visitor.said()
    assert "Algorithm III applies" in visitor.said()
    visitor.set("exercise:beta", 0.9).set("exercise:alpha", 5).set("slide", "Answer")
    assert ("0.5325" in visitor.said(), visitor.case) == (True, case)


def test_a_contract_case_is_worked_in_the_papers_terms(example):
    said = Visitor(
        "learn", example.change(model="contract", risk="cvar"), learn_step="answer"
    ).said()
    assert all(part in said for part in ("not the whole contract", "not CVaR", "0.5325"))


def test_the_reference_is_folded_away_and_compares_only_real_prices(yahoo, hynix):
    visitor = Visitor("learn")
    assert "Table 2" not in visitor.said()

    def unfold():
        for section in ("problems", "tables", "corrections"):
            visitor.app.session_state[f"reference:{section}"] = True

    unfold()
    assert "| I | 0.9 | 5% | 24.4% | 13,914.5 |" in visitor.run().said()
    assert ("Printed:" in visitor.said(), len(visitor.app.latex)) == (True, 2)
    yahoo.add("000660.KS", hynix.prices.close)
    unfold()
    visitor.click("fetch:hynix")
    unfold()
    assert "| 24.4% (24.45%) |" in visitor.run().said()
