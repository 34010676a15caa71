"""Share prices to come, from those that are known, and how well each model has foretold them."""
