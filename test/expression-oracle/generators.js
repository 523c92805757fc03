// The generator for each compiler, by the name that `npm run oracle` takes. check.js says what a generator is.
module.exports = { ...require('./cpp/generator'), ...require('./rust/generator') };
