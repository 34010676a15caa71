"""The answer, sliders and curve that follow the thumb.

Python solves every position of every slider ahead (`decision.frames`), `payload` packs the results,
and the scripts only look them up and draw them.
"""
