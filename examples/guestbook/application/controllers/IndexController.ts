import { Controller } from 'bootwright';

export default class extends Controller {
  async indexAction() {
    const entries = await this.resource('entries');
    this.view.assign({ entries: await entries.latest() });
    this.actionStack({ action: 'sidebar' }, 'sidebar');
  }

  async signAction() {
    const entries = await this.resource('entries');
    await entries.add(this.getParam('name', 'Anonymous'), this.getParam('message', ''));
    this.forward('index');
  }

  async sidebarAction() {
    const entries = await this.resource('entries');
    this.view.assign({ count: await entries.count(), environment: this.getScope().getEnvironment() });
  }
}
