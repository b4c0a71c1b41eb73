"""The worked solutions of the lessons, and small mutations of them."""

import ast
import json
import re
from copy import deepcopy
from functools import cache, partial

import networkx as nx
import numpy as np
from helpers import NOTEBOOKS, ROOT

import dualnewton_lite as dn
from dualnewton_lite.experiments import sweep
from dualnewton_lite.teaching.editions import CALL, parse_notebook

SWAPS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.Lt: [ast.Gt, ast.LtE],
    ast.LtE: [ast.GtE, ast.Lt],
    ast.Gt: [ast.Lt, ast.GtE],
    ast.GtE: [ast.LtE, ast.Gt],
    ast.Eq: [ast.NotEq],
}


def worked(path):
    """For each exercise of a notebook: its solution, and the expression that is checked."""
    cells, found = parse_notebook(path.read_bytes())[0], {}
    for cell, following in zip(cells, cells[1:]):
        if cell.kind == "code" and (call := CALL.search(cell.source)):
            solution = re.search(r"<summary>Solution</summary>.*```python\n(.*?)```", following.source, re.S)
            found[call[1]] = solution[1], call[2]
    return found


SOLUTIONS = {name: each for path in NOTEBOOKS for name, each in worked(path).items()}
LESSON_OF = {name: path.name[:2] for path in NOTEBOOKS for name in worked(path)}
RELEASED = json.loads((ROOT / "tests/stored/released_solutions.json").read_text("utf-8"))


@cache
def _town():
    return dn.load("net2")


def answer_of(name, source=None, solutions=SOLUTIONS):
    """What a solution gives, after the functions that its lesson's earlier solutions define."""
    solutions = solutions if name in solutions else RELEASED["d63daad"]  # a number
    scope = {"np": np, "dn": dn, "nx": nx, "sweep": partial(sweep, progress=False), "town": _town()}
    for other, (earlier, _) in solutions.items():
        if other == name:
            break
        if (
            LESSON_OF.get(other, other[:2]) == LESSON_OF.get(name, name[:2])
            and earlier.startswith("def ")
            and isinstance(ast.parse(earlier).body[-1], ast.FunctionDef)
        ):
            exec(earlier, scope)
    exec(source or solutions[name][0], scope)
    return eval(solutions[name][1], scope)


def _changes(node, arguments):
    """Nodes that could stand in this one's place."""
    if isinstance(node, ast.BinOp | ast.AugAssign):
        for swapped in SWAPS.get(type(node.op), []):
            yield _with(node, op=swapped())
    elif isinstance(node, ast.Compare):
        for place, operator in enumerate(node.ops):
            for swapped in SWAPS.get(type(operator), []):
                yield _with(node, ops=[*node.ops[:place], swapped(), *node.ops[place + 1 :]])
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node.operand
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield ast.Constant(node.value + 1)
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in arguments:
        yield from (ast.Constant(value) for value in {2.0, 0.5, *arguments[node.id]})


def _with(node, **fields):
    changed = deepcopy(node)
    vars(changed).update(fields)
    return changed


def mutants(source):
    """Each mutated source, by the one line that differs. An argument is replaced by constants, its default among them."""
    tree, found, arguments = ast.parse(source), {}, {}
    before = ast.unparse(tree).splitlines()
    signatures = [node.args for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    defaults = {id(default) for each in signatures for default in each.defaults}  # the exercise supplies these
    for each in signatures:
        arguments |= {argument.arg: [] for argument in each.args}
        arguments |= {argument.arg: [default.value] for argument, default in zip(each.args[::-1], each.defaults[::-1])}

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            return new if node is old else self.generic_visit(node)

    for number, node in enumerate(ast.walk(tree)):
        for new in [] if id(node) in defaults else _changes(node, arguments):  # noqa: B007 (Swap reads it)
            copy = deepcopy(tree)
            old = list(ast.walk(copy))[number]
            mutated = ast.unparse(Swap().visit(copy))
            line = next((b for a, b in zip(before, mutated.splitlines()) if a != b), None)
            if line:
                found[line.strip()] = mutated
    return found
