// npm run record-api
const { writeFileSync } = require('node:fs');
const { describeApi, RECORD } = require('./api');

writeFileSync(RECORD, describeApi());
