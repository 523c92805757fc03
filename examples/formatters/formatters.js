// Formatters for three small C types. Name this file in the `scripts` of a launch configuration.
module.exports = (session) => {
  const { program } = session;

  // typedef uint32_t rgb;
  program.addFormatter({
    type: 'rgb',
    view: (colour) => ({ text: `#${colour.toBigInt().toString(16).padStart(6, '0')}` }),
  });

  // struct buffer { int *items; int count; };
  program.addFormatter({
    type: 'buffer',
    view: (buffer) => ({
      length: buffer.member('count').toNumber(),
      elements: (index) => buffer.member('items').index(index),
    }),
  });

  // struct chain { struct link *head; };  struct link { int value; struct link *next; };
  program.addFormatter({
    type: 'chain',
    view: (chain) => ({ elements: valuesFrom(chain.member('head')) }),
  });
};

function* valuesFrom(head) {
  for (let link = head; link.toBigInt() !== 0n; link = link.member('next')) yield link.member('value');
}
