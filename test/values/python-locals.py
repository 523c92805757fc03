# Runs inside GDB. At each stop, prints the numbers that make up every local of the newest frames, as one line of JSON.
import json
import os

import gdb

settings = json.loads(os.environ["ORACLE"])
INTEGERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_ENUM, gdb.TYPE_CODE_PTR)


def flatten(path, value, into):
    kind = value.type.strip_typedefs()
    try:
        if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
            for field in kind.fields()[: settings["parts"]]:
                if field.name:
                    flatten(path + [field.name], value[field], into)
        elif kind.code == gdb.TYPE_CODE_ARRAY:
            for index in range(min(kind.range()[1] + 1, settings["parts"])):
                flatten(path + [index], value[index], into)
        elif kind.code in INTEGERS and not value.is_optimized_out:
            into.append([path, str(int(value))])
        elif kind.code == gdb.TYPE_CODE_FLT and kind.sizeof == 8 and not value.is_optimized_out:
            into.append([path, repr(float(value))])
    except gdb.error:
        pass


def locals_of(frame):
    found, block = [], frame.block()
    while block:
        for symbol in block:
            if symbol.is_variable or symbol.is_argument:
                try:
                    flatten([symbol.name, symbol.line], symbol.value(frame), found)
                except gdb.error:
                    pass
        block = None if block.function else block.superblock
    return found


def frames():
    frame = gdb.newest_frame()
    for _ in range(settings["frames"]):
        while frame and frame.type() == gdb.TAILCALL_FRAME:
            frame = frame.older()
        if frame is None or frame.function() is None:
            return
        yield {"name": frame.function().name, "pc": str(frame.pc()), "locals": locals_of(frame)}
        frame = frame.older()


for command in ["set startup-with-shell off", "unset environment", "set environment PYTHONHASHSEED=0"]:
    gdb.execute(command)
for address in settings["stops"]:
    gdb.Breakpoint("*" + address, internal=True, temporary=True)
for count in range(len(settings["stops"])):
    gdb.execute("continue" if count else "run", to_string=True)
    print("STOP " + json.dumps(list(frames())), flush=True)
