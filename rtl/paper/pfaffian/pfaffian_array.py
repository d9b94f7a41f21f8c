"""The array of the `pfaffian` schedule."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.pfaffian.pfaffian_square import pfaffian_square
from detmatch.rtl.paper.pfaffian.ports import PfaffianDigit, Rota, SetReport
from detmatch.rtl.paper.pfaffian.prover.weight_prover import no_prover, weight_prover
from detmatch.rtl.paper.pfaffian.set_selector import set_selector
from detmatch.rtl.paper.pfaffian.sizes import SolverGrid, SolverSizes
from detmatch.rtl.paper.pfaffian.solver.set_solver import set_solver
from detmatch.rtl.paper.ports import Candidate, Determinant, SetBatch
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import In, Instances, Out, bit, constant


@structure
def pfaffian_array(
    clk: In,
    rst: In,
    job: In[Job],
    edges: In[Write],
    batch: In[SetBatch],
    candidate: Out[list[Candidate]],
    checked: Out,
    determinant: Out[Determinant],
    *,
    sizes: GraphSizes,
    parameters: SolverGrid,
) -> Instances:
    """Run all of a graph's sets as one batch, and stop once no later set can change the result.

    The solvers take the sets in turn, and each goes at its own pace.

    Ports: as for `work_saving_array`, but there is one `candidate`, the best of all sets.
    Latency: depends on the weights; about n^3 / 4 for a set of a path graph. Throughput: one graph at a time.
    """
    groups = parameters.groups
    solver_sizes = SolverSizes(sizes, parameters)
    [best] = candidate
    rota = Rota(sizes)
    report = [SetReport(sizes) for _ in range(groups)]
    due = SetReport(sizes) if groups > 1 else report[0]  # The report of the lowest set that is unread.
    pfaffian = [PfaffianDigit(parameters.digit_bits) for _ in report]  # An unperturbed pass needs only the first.
    improved = bit()
    proved = bit()

    parts = []
    for number in range(groups):
        parts.append(
            set_solver(
                clk=clk,
                job=job,
                edges=edges,
                number=constant(number, sizes.set_bits),
                first_launch=batch.launch,
                rota=rota,
                report=report[number],
                pfaffian=pfaffian[number],
                sizes=solver_sizes,
            )
        )
    if groups > 1:
        parts.append(first_valid(sources=report, chosen=due))
    if parameters.early_stop:
        parts.append(
            weight_prover(
                clk=clk,
                rst=rota.halt,
                vertices=job.vertices,
                edges=edges,
                weight=best.weight,
                improved=improved,
                proved=proved,
                sizes=sizes,
                searches=parameters.proof_search,
            )
        )
    else:
        parts.append(no_prover(clk=clk, proved=proved))
    return [
        *parts,
        pfaffian_square(
            clk=clk, rst=rota.halt, digit=pfaffian[0], square=determinant.value, digits=solver_sizes.digits
        ),
        set_selector(
            clk=clk,
            rst=rst,
            launch=batch.launch,
            sets=job.sets,
            rota=rota,
            report=due,
            reading=determinant.valid,
            best=best,
            improved=improved,
            proved=proved,
            checked=checked,
            groups=groups,
        ),
    ]
