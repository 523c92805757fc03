// The build puts this in place of `performance.now`, because Node takes milliseconds to load `performance`. Both count
// from the start of the process, on the same clock.
const now = () => process.uptime() * 1000;

export { now as 'performance.now' };
