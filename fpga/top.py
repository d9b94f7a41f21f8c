"""Which core a shape asks for."""

from typing import Any

from detmatch.fpga.shape import Shape
from detmatch.rtl.fast.fast_core import fast_core
from detmatch.rtl.fast.node_map import NODE_MAP_BITS
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.paper.graph_core import graph_core
from detmatch.rtl.paper.log_depth.determinant_tree import Stages
from detmatch.rtl.paper.log_depth.log_depth_array import log_depth_array
from detmatch.rtl.paper.sizes import ArrayChoice, GraphSizes, SetPlan
from detmatch.rtl.paper.syndrome_core import syndrome_core
from detmatch.rtl.paper.work_saving.set_group import Grid
from detmatch.rtl.paper.work_saving.work_saving_array import work_saving_array
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import Field, Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import bit


def ports_and_core(shape: Shape, tables: Tables | None = None) -> tuple[dict[str, Any], Any, dict[str, Any]]:
    """New port signals, the top block, and its parameters."""
    config, whole = shape.config, shape.detectors is not None
    ports = {"clk": bit(), "rst": bit(), "s_axis": Stream(BEAT_BITS, user=whole), "m_axis": Stream(shape.result_bits)}
    parameters: dict[str, Any] = {"result": ResultLayout(tuple(Field(n, *at) for n, at in shape.result_fields.items()))}
    most = config.max_vertices
    if whole:
        ports["s_axil"] = AxiLite()
        layout = TableLayout(
            shape.detectors or 0,
            shape.node_capacity,
            shape.low_bits,
            shape.high_bits,
            shape.observables,
            NODE_MAP_BITS if config.reduce else 0,
            shape.table_signature,
        )
        parameters |= {
            "layout": layout,
            "identity": Identity(config.word_bits, most, config.perturbation_seed),
            "tables": tables,
        }
    if config.reduce:
        events = EventSizes(config.event_limit, shape.high_bits, shape.observables, config.first_potential)
        pfaffian = PfaffianSizes(
            most,
            config.word_bits,
            events.cost_bits,
            config.pipeline_depth,
            config.set_count(most),
            config.wmax(most),
            config.patience,
            config.first_shift,
        )
        return ports, fast_core, parameters | {"sizes": events, "pfaffian": pfaffian}
    sizes = GraphSizes(most, config.word_bits, shape.high_bits, config.wmax(most).bit_length(), shape.set_bits)
    plan = SetPlan(*(tuple(map(rule, range(most + 1))) for rule in (config.wmax, config.set_count, config.gain)))
    if config.schedule == "work_saving":
        array = ArrayChoice(
            work_saving_array, config.groups, Grid(config.lanes, config.pipeline_depth, config.link_latency)
        )
    else:
        array = ArrayChoice(log_depth_array, config.groups, Stages(config.pipeline_depth, config.link_latency))
    return ports, syndrome_core if whole else graph_core, parameters | {"sizes": sizes, "plan": plan, "array": array}
