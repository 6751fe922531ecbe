import type { ControllerPlugin, ResolvedRequest } from 'bootwright';

export default class implements ControllerPlugin {
  preDispatch({ action, params }: ResolvedRequest) {
    if (action === 'drafts' && !params.user) throw new Error('log in to see the drafts');
  }
}
