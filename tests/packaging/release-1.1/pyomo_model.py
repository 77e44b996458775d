"""Solves a Pyomo model with ntrai, which must be on the PATH."""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.x = pyo.Var(initialize=1)
model.y = pyo.Var(initialize=1)
model.cost = pyo.Objective(expr=(model.x - 2) ** 2 + (model.y - 2) ** 2)
model.disc = pyo.Constraint(expr=model.x**2 + model.y**2 <= 2)
model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

result = pyo.SolverFactory("asl:ntrai").solve(model, options={"reference": "grippo", "tolerance": 1e-8})
print(f"{result.solver.termination_condition}: x = {model.x.value:.4f}, dual = {model.dual[model.disc]:.4f}")
