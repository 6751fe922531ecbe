import { Controller } from 'bootwright';

export default class extends Controller {
  async errorAction() {
    const { exception, type } = this.getParam<{ exception: Error; type: string }>('error_handler');
    (await this.resource('log')).err(exception);
    this.view.assign({ heading: type === 'not-found' ? 'There is no such page' : 'Something went wrong' });
  }
}
