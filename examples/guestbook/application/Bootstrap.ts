import { Bootstrap } from 'bootwright';

export default class extends Bootstrap {
  /** What is set on the view here is the starting state of every page. */
  async _initHead() {
    const view = await this.resource('view');
    view.headMeta().setName('viewport', 'width=device-width, initial-scale=1');
  }
}
