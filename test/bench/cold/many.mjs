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
  const needsOf = {
    chain: (n) => (n === 0 ? [] : [`r${n - 1}`]),
    fan: (n) => (n === 0 ? [] : ['r0']),
    funnel: (n) => (n === count - 1 ? Array.from({ length: n }, (_, need) => `r${need}`) : []),
  }[shape];
  const resources = Array.from({ length: count }, (_, n) => ({ type: `r${n}`, dependsOn: needsOf(n), init }));
  return () => createApplication('production', {}, { resources }).bootstrap();
}

const start = await (shape === 'avvio' ? withAvvio() : withBootwright());
const began = performance.now();
await start();
console.log(performance.now() - began);
