import { Bootstrap } from 'bootwright';

export default class extends Bootstrap {
  /** A method beats the plugin of its name, and can still run it. */
  async _initView() {
    const view = await (await this.getPluginResource('view')).init();
    view.headMeta().setCharset('UTF-8');
    return view;
  }
}
