"""Runs inside GDB. Reads addresses from the file $ORACLE_QUESTIONS, and writes what GDB knows of each to $ORACLE_ANSWERS."""
import json
import os

import gdb

CLASSES = {
    getattr(gdb, name): name[len("SYMBOL_LOC_"):].lower().replace("_", "-")
    for name in dir(gdb)
    if name.startswith("SYMBOL_LOC_")
}

units_seen = set()


def symbols_of(block):
    return [
        {"name": symbol.name, "addrClass": CLASSES[symbol.addr_class], "line": symbol.line, "isArgument": symbol.is_argument}
        for symbol in block
    ]


def chain_of(block):
    while block is not None and not block.is_static and not block.is_global:
        function = block.function.name if block.function else None
        yield {"function": function, "start": block.start, "end": block.end, "symbols": symbols_of(block)}
        block = block.superblock


def file_scope_of(block):
    """Only for the first address in each unit, since the lists are long."""
    if block is None or block.global_block.start in units_seen:
        return None
    units_seen.add(block.global_block.start)
    return {"global": symbols_of(block.global_block), "static": symbols_of(block.static_block)}


def answer(pc):
    try:
        block = gdb.block_for_pc(pc)
    except RuntimeError:
        block = None
    sal = gdb.find_pc_line(pc)
    place = f"{os.path.basename(sal.symtab.filename)}:{sal.line}" if sal.symtab and sal.line else None
    return {"blocks": list(chain_of(block)), "line": place, "lineStart": sal.pc, "fileScope": file_scope_of(block)}


with open(os.environ["ORACLE_QUESTIONS"]) as questions, open(os.environ["ORACLE_ANSWERS"], "w") as answers:
    json.dump([answer(pc) for pc in json.load(questions)], answers)
