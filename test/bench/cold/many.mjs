const [shape, count] = [process.argv[2], Number(process.argv[3])];
const init = async () => ({});

async function withAvvio() {
  const { default: avvio } = await import('avvio');
  return () => {
    const app = avvio();
    for (let n = 0; n < count; n++) app.use(init);
    return app.ready();
  };
}

async function withBootwright() {
  const { createApplication } = await import('../../../dist/index.js');
  const needsOf = (n) => (n === 0 ? [] : [shape === 'fan' ? 'r0' : `r${n - 1}`]);
  const resources = Array.from({ length: count }, (_, n) => ({ type: `r${n}`, dependsOn: needsOf(n), init }));
  return () => createApplication('production', {}, { resources }).bootstrap();
}

const start = await (shape === 'avvio' ? withAvvio() : withBootwright());
const began = performance.now();
await start();
console.log(performance.now() - began);
