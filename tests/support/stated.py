"""Random models with every feature, and brute force that shares no code with `Model`."""

import operator
import random
from fractions import Fraction
from itertools import product

import numpy as np

import minsat

RELATIONS = [operator.le, operator.ge, operator.eq]


class Stated:
    """Each step goes into the model, and is kept as a plain function of a tuple of values."""

    def __init__(self, seed, priorities=(0, 1, 5)):
        self.rng, self.model, self.variables = random.Random(seed), minsat.Model(), []
        self.hard, self.parts, self.priorities = [], {}, priorities[: 1 + seed % len(priorities)]
        self.maximises = {each: self.rng.random() < 0.4 for each in priorities}
        self.kind = self.rng.choice(["small", "small", "decimal", "numpy", "near"])
        for _ in range(self.rng.randint(1, 6)):
            self.add_variable()
        for _ in range(self.rng.randint(0, 9)):
            self.edit()

    def add_variable(self):
        name = self.rng.choice([None, "x2", "same", "-minus", "with blank", 'quo"te', "é\n", ""])
        self.variables.append(self.model.boolean(name))

    def number(self, least=-4):
        whole = self.rng.randint(least, 6)
        if self.kind == "decimal":
            return whole / 10, Fraction(whole, 10)
        if self.kind == "near":
            whole = whole * 10**3 + self.rng.randint(0, 2)
        return np.int64(whole) if self.kind == "numpy" else whole, whole

    def literals(self, least=0, most=4):
        count = self.rng.randint(least, most)
        picks = [
            (self.rng.randrange(len(self.variables)), self.rng.random() < 0.6) for _ in range(count)
        ]
        ours = [self.variables[at] if sign else ~self.variables[at] for at, sign in picks]
        return ours, lambda values: [values[at] == sign for at, sign in picks]

    def linear(self):
        (literals, truths), constant = self.literals(1), self.number()
        sizes = [self.number() for _ in literals]
        total = sum(size * each for (size, _), each in zip(sizes, literals, strict=True))
        exact = [size for _, size in sizes]
        return total + constant[0], lambda v: constant[1] + sum(map(operator.mul, exact, truths(v)))

    def constraint(self):
        kind, (literals, truths) = self.rng.randrange(5), self.literals(1)
        if kind == 0:
            return literals[0], lambda values: truths(values)[0]
        if kind == 1:
            return literals, lambda values: any(truths(values))
        relation = self.rng.choice(RELATIONS)
        if kind == 2:
            count = self.rng.randint(0, 2)
            return relation(sum(literals), count), lambda v: relation(sum(truths(v)), count)
        (left, one), (right, other) = self.linear(), self.linear()
        return relation(left, right), lambda values: relation(one(values), other(values))

    def edit(self):
        kind, priority = self.rng.randrange(8), self.rng.choice(self.priorities)
        model, (weight, cost), (literals, truths) = self.model, self.number(0), self.literals(0, 3)
        (stated, holds), sign = self.constraint(), -1 if self.maximises[priority] else 1
        aim = model.maximize if self.maximises[priority] else model.minimize

        def is_broken(values):
            return all(truths(values)) and not holds(values)

        if kind < 2:
            model.add(stated, only_if=literals, name=f"rule {len(self.hard)}")
            self.hard.append(is_broken)
            return
        aim(0, priority=priority)
        parts = self.parts.setdefault(priority, [])
        if kind < 4:
            model.add(stated, only_if=literals, weight=weight, priority=priority)
            parts.append(lambda values: sign * cost * is_broken(values))
        elif kind < 6:
            method, test = [(model.cost_if_any, any), (model.cost_if_all, all)][kind - 4]
            method(literals, weight, priority=priority)
            parts.append(lambda values: sign * cost * test(truths(values)))
        else:
            expression, value = self.linear()
            for factor in literals * (kind - 6):
                expression = expression * factor
            aim(expression, priority=priority)
            parts.append(lambda values: value(values) * (kind == 6 or all(truths(values))))

    def objectives(self, values):
        ordered = sorted(self.parts, reverse=True)
        return [sum(part(values) for part in self.parts[each]) for each in ordered] or [0]

    def key(self, values):
        signs = [-1 if self.maximises[each] else 1 for each in sorted(self.parts, reverse=True)]
        return list(map(operator.mul, signs, self.objectives(values)))

    def solutions(self, truths=lambda values: []):
        """The best first."""
        every = product([False, True], repeat=len(self.variables))
        wanted = (v for v in every if all(truths(v)) and not any(each(v) for each in self.hard))
        return sorted(wanted, key=self.key)

    def values(self, result):
        return tuple(map(result.value, self.variables))

    def check(self, result, truths=lambda values: []):
        solutions = self.solutions(truths)
        assert result.status == ("optimal" if solutions else "infeasible")
        if solutions:
            assert self.values(result) in solutions
            best = self.objectives(solutions[0])
            assert result.objectives == best == self.objectives(self.values(result))
            assert result.objective == result.bound == best[0]
