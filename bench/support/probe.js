// Loaded ahead of each server, to report its CPU time and its heap. It changes nothing else.
process.on('message', (question) => {
  if (question === 'cpu') {
    const { user, system } = process.cpuUsage();
    process.send((user + system) / 1e6);
  } else {
    globalThis.gc();
    process.send(process.memoryUsage().heapUsed);
  }
});
