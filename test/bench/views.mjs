import { join } from 'node:path';
import { Eta } from 'eta';
import { createApplication } from '../../dist/index.js';
import { folderWith, race, times } from './measure.mjs';

const ROWS = '<% for (const row of it.rows) { %><tr><td><%= row.id %></td><td><%= row.name %></td></tr>\n<% } %>';
const page = (title, content) => `<html><head>${title}</head><body><table>${content}</table></body></html>`;
const rows = Array.from({ length: 100 }, (_, id) => ({ id, name: id % 10 ? `Row ${id}` : `R&D <${id}>` }));

const root = folderWith({
  'application.ini': 'resources.layout =\nresources.frontController =\n',
  'views/scripts/index/index.eta': `<% view.headTitle(it.title) %>${ROWS}`,
  'layouts/scripts/layout.eta': page('<%= view.headTitle() %>', '<%= view.layout().content %>'),
  'controllers/IndexController.mjs': `import { Controller } from 'bootwright';
    export default class extends Controller { indexAction() { this.view.assign(this.getRequest().params); } }`,
  'bare/index.eta': `<% layout('./layout') %>${ROWS}`,
  'bare/layout.eta': page('<title><%= it.title %></title>', '<%~ it.body %>'),
});

async function besideEta(layout) {
  const RENDERS = 1000;
  const vars = { title: 'Rows', rows };
  const eta = new Eta({ views: join(root, 'bare'), cache: true });
  if (eta.render('index', vars) !== (await layout.render('index/index', vars))) throw new Error('the pages differ');
  const { ours, theirs } = await race(
    {
      async ours() {
        for (let n = 0; n < RENDERS; n++) await layout.render('index/index', vars);
      },
      theirs() {
        for (let n = 0; n < RENDERS; n++) eta.render('index', vars);
      },
    },
    31,
    5,
  );
  const rate = (took) => Math.round((RENDERS / took) * 1000);
  return {
    measure: 'pages a second with a layout and 100 rows, beside bare Eta',
    result: `${rate(ours)} / ${rate(theirs)}: ${times(theirs / ours)}`,
    target: '≥ 0.7×',
    holds: theirs / ours >= 0.7,
  };
}

async function dispatches(front) {
  const heapAfter = async (count) => {
    for (let n = 0; n < count; n++) await front.dispatch({ params: { title: `Page ${n}`, rows } });
    globalThis.gc();
    return process.memoryUsage().heapUsed / 2 ** 20;
  };
  const before = await heapAfter(2000);
  const grown = (await heapAfter(100_000)) - before;
  return {
    measure: '100 000 dispatches',
    result: `heap ${grown.toFixed(2)} MB larger`,
    target: '< 1 MB',
    holds: grown < 1,
  };
}

export default async function () {
  const app = await createApplication('production', join(root, 'application.ini')).bootstrap();
  return [await besideEta(app.getResource('layout')), await dispatches(app.getResource('frontController'))];
}
