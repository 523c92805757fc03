// What to do here in place of each GDB or LLDB command that the console does not run.

/** The commands, separated by commas, and the sentence that answers them. */
// prettier-ignore
const TABLE: readonly (readonly [commands: string, advice: string])[] = [
  ['c, cont, continue, fg, process continue', "Use the editor's Continue (F5 in VS Code)."],
  ['n, next, thread step-over', "Use the editor's Step Over (F10 in VS Code)."],
  ['s, step, thread step-in', "Use the editor's Step Into (F11 in VS Code)."],
  ['fin, finish, thread step-out', "Use the editor's Step Out (Shift+F11 in VS Code)."],
  ['si, ni, stepi, nexti', "Open the editor's disassembly view, and step there."],
  ['u, until, advance, thread until', "Use the editor's Run to Cursor."],
  ['j, jump, thread jump', "Use the editor's Jump to Cursor."],
  ['return, thread return', "Use the editor's Step Out, or Jump to Cursor on the function's last line."],
  ['interrupt, process interrupt', "Use the editor's Pause (F6 in VS Code)."],
  ['r, run, start, starti, process launch', "Use the editor's Restart."],
  ['k, kill, q, quit, exit, detach, disconnect, process', "Use the editor's Stop or Disconnect."],
  ['b, br, break, tb, tbreak, hbreak, rbreak, breakpoint', "Set a breakpoint in the editor's margin, or add a function breakpoint to its list."],
  ['d, delete, clear, enable, disable, info b, info break, info breakpoints, info watchpoints', "Use the editor's list of breakpoints."],
  ['condition, ignore, commands, dprintf', 'Edit the breakpoint, and give it a condition, a hit count or a log message.'],
  ['watch, rwatch, awatch, watchpoint', "Set a data breakpoint from the variable's menu (Break on Value Change in VS Code)."],
  ['catch, tcatch', "Tick an exception filter in the editor's list of breakpoints."],
  ['f, frame, up, down, t, thread, info frame', "Select the thread or frame in the editor's call stack; bt and info threads list them."],
  ['display, undisplay, info display', "Add the expression to the editor's watches."],
  ['l, list, source list, info line, info source', 'Select a frame in the call stack to see its source.'],
  ['disas, disass, disassemble, di, dis', "Type x/20i $pc, or open the editor's disassembly view."],
  ['memory, dump', 'Type x/16xb followed by the address, or open the memory view from a variable.'],
  ['printf, echo', 'Type the expression alone, or use a log message to print as the program runs.'],
  ['info symbol, info address', 'Type p/a followed by an address to get its symbol, or &name to get an address.'],
  ['info sharedlibrary, info shared, image', "Look in the editor's list of modules (the Blocks view in VS Code)."],
  ['handle, info signals, process handle', 'Set "signals" in the launch configuration.'],
  ['signal, process signal', 'Send the signal with kill in a terminal.'],
  ['directory, dir, set substitute-path', 'Set "sourceMap" in the launch configuration.'],
  ['file, attach, target, core-file, cd, set args, set env, set environment', 'Set that in the launch configuration.'],
  ['python, py, script, source, define, command', 'List a JavaScript module under "scripts" in the launch configuration.'],
  ['set, settings, show, unset', 'Settings belong in the launch configuration. To change a variable, type name = value.'],
  ['shell, make, platform', 'Use a terminal for that.'],
  ['i, info, register, type, apropos, record, reverse-continue, reverse-next, reverse-step, checkpoint, layout, tui, skip, find, gcore, macro, maint', 'Type help to see the commands that there are.'],
];

export const ADVICE: ReadonlyMap<string, string> = new Map(
  TABLE.flatMap(([commands, advice]) => commands.split(', ').map((command) => [command, advice] as const)),
);
