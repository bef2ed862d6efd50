"""A synthetic graph whose true answers are known, and the demo that runs on it.

world = generate(cars=2000, seed=1)
load(world.write(folder), database)
for planted in questions(world):
    assert graph.query(planted.text).rows == planted.rows   # if every pattern is found
"""

from kgneo.demo.generator import generate
from kgneo.demo.questions import Planted, questions
from kgneo.demo.world import World

__all__ = ["Planted", "World", "generate", "questions"]
