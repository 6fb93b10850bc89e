from methods.solver_suite import SolverSuite


class TestCpsat(SolverSuite):
    method = "cpsat"
