import { Controller } from 'bootwright';
import type Post from '../models/Post.js';

export default class extends Controller {
  async listAction() {
    const posts = await this.getModel<Post>('post');
    this.view.headTitle(this.getScope().getOption('title'));
    this.view.assign({ posts: await posts.latest() });
  }

  draftsAction() {
    this.view.assign({ user: this.getParam('user') });
  }
}
