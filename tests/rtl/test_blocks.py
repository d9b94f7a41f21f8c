import importlib
import inspect
import pkgutil

import detmatch.rtl
from detmatch.rtl.lib.ram import ram


def test_every_block_documents_its_ports_latency_and_throughput():
    modules = [
        importlib.import_module(found.name) for found in pkgutil.walk_packages(detmatch.rtl.__path__, "detmatch.rtl.")
    ]
    blocks = {block.func for module in modules for block in vars(module).values() if isinstance(block, type(ram))}
    public = [block for block in blocks if not block.__name__.startswith("_")]
    assert len(public) > 50
    for block in public:
        assert all(word in inspect.getdoc(block) for word in ("Ports:", "Latency:", "Throughput:")), block.__name__
