import { noEffect, type Row, unsupported } from '../option-tables/row.js';
import { FLAG, without } from '../option-tables/value-rules.js';

export const layout: Row = {
  rows: {
    layoutPath: { also: 'path scriptPath' },
    'viewScriptPath viewBasePath contentKey': {},
    layout: {
      also: 'name default script template file defaultLayout',
      value: without(/\.(?:phtml|php|eta)$/i, 'has an extension, and another is added to it', 'write only the name'),
    },
    viewSuffix: { also: 'suffix extension' },
    'mvcSuccessfulActionOnly mvcEnabled': noEffect(
      'the front controller puts the layout around every page that it finishes',
      { value: FLAG },
    ),
    'pluginClass helperClass': unsupported('choose the layout in a controller plugin, with dispatch.layout'),
    'inflector inflectorTarget': unsupported('name the script in layout, and its extension in viewSuffix'),
    view: unsupported('the layout uses the resource view'),
  },
};
