import type { Request } from '../view/request.js';
import type { Actions } from './actions.js';
import type { Area } from './area.js';
import type { ResolvedRequest } from './dispatch.js';
import type { Front } from './front.js';
import { checkName } from './names.js';
import { Settings } from './settings.js';

export type Route = Readonly<Omit<ResolvedRequest, 'params'>>;

/** What a request leads to. */
export interface Target {
  /** Each name in its one spelling, as far as it was found. */
  readonly route: Route;
  readonly settings: Settings;
  readonly actions?: Actions;
  /** Without `actions`, why there are none. It waits for the plugins, which may send the request elsewhere. */
  readonly failure?: unknown;
}

export const pathOf = ({ module, controller, action }: Route): string =>
  [module, controller, action].map(String).join('/');

export const isSameRoute = (a: Route, b: Route): boolean =>
  a.module === b.module && a.controller === b.controller && a.action === b.action;

/** Fills in what `request` leaves out. */
export function routeOf({ module, controller, action }: Request, front: Front, { options }: Settings): Route {
  return {
    module: module || front.areas.defaultName,
    controller: controller || options.defaultControllerName || 'index',
    action: action || options.defaultAction || 'index',
  };
}

/**
 * Finds the module, the file and the method of a request, and names it after them. It rejects only if the module cannot
 * be started, for without its plugins nothing may go on. `settingsOf` starts an area's module.
 */
export async function findTarget(
  request: Request,
  front: Front,
  settingsOf: (area: Area) => Promise<Settings>,
): Promise<Target> {
  const { areas } = front;
  let settings = new Settings(front);
  let route = routeOf(request, front, settings);
  let isStarting = false;
  const enter = async (area: Area, controller: string | undefined): Promise<Area> => {
    isStarting = true;
    settings = await settingsOf(area);
    isStarting = false;
    route = routeOf({ module: area.name, controller, action: request.action }, front, settings);
    return settings.area as Area;
  };
  try {
    let area = await enter(areas.get(route.module), request.controller);
    checkName('controller', route.controller);
    let controller = area.require(route.controller);
    const home = areas.homeOf(area, controller);
    if (home) {
      area = await enter(home.area, home.name);
      controller = area.require(home.name);
    }
    route = { ...route, controller: controller.name };
    const actions = await area.actionsOf(controller);
    checkName('action', route.action);
    return { route: { ...route, action: actions.spell(route.action) }, settings, actions };
  } catch (failure) {
    if (isStarting) throw failure;
    return { route, settings, failure };
  }
}
