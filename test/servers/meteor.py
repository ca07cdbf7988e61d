"""Reads a JSON list of programs, each with facts and rules, and writes the facts that MeTeoR derives from each."""
import contextlib
import io
import json
import sys

from meteor_reasoner.materialization.coalesce import coalescing_d
from meteor_reasoner.materialization.materialize import materialize
from meteor_reasoner.utils.loader import load_dataset, load_program


def line(predicate, entity, interval):
    values = ",".join(term.name for term in entity)
    left, right = "(" if interval.left_open else "[", ")" if interval.right_open else "]"
    return f"{predicate}({values})@{left}{interval.left_value},{interval.right_value}{right}."


def derive(program):
    data = load_dataset(program["facts"])
    coalescing_d(data)
    with contextlib.redirect_stdout(io.StringIO()):
        if not materialize(data, load_program(program["rules"]), mode="naive", K=1000):
            raise RuntimeError(f"no fixpoint for {program}")
    return [line(name, entity, one) for name in data for entity in data[name] for one in data[name][entity]]


json.dump([derive(program) for program in json.load(sys.stdin)], sys.stdout)
