// For "scripts" in a launch configuration: at each stop, logs the variables of the enclosing blocks.
export default function logStops(session) {
  session.on('stop', () => {
    const frame = session.selectedFrame;
    for (let block = frame?.block; block; block = block.function ? undefined : block.superblock) {
      const variables = [...block].filter((symbol) => symbol.isVariable || symbol.isArgument);
      const texts = variables.map((symbol) => `${symbol.name} = ${symbol.value(frame)}`);
      session.emit('output', 'log', `${block.function?.printName ?? `line ${block.line}`}: ${texts.join(', ')}\n`);
    }
  });
}
