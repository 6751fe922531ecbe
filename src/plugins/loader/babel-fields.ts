import type { Babel, Node, Path } from './babel-types.js';

/**
 * Makes assignments of a class's fields, as tsc does without `useDefineForClassFields`. Those of an instance go into a
 * private method, where no parameter of the constructor hides a name.
 */
export function assignFields({ node }: Path, { types: t }: Babel): void {
  const own = (key: Node, computed = false): Node =>
    t.memberExpression(t.thisExpression(), key, computed || t.isLiteral(key));
  const assignments: Node[] = [];
  const members: Node[] = node.body.body.flatMap((member: Node) => {
    const isPrivate = t.isClassPrivateProperty(member);
    if (!(isPrivate ? !member.static : t.isClassProperty(member)) || member.decorators?.length) return member;
    if (!member.value) return isPrivate ? member : [];
    const target = own(t.cloneNode(member.key), member.computed);
    const assignment = t.expressionStatement(t.assignmentExpression('=', target, member.value));
    if (member.static) return t.staticBlock([assignment]);
    assignments.push(assignment);
    return isPrivate ? { ...member, value: null } : [];
  });
  node.body.body = members;
  if (assignments.length === 0) return;

  const name = (): Node => t.privateName(t.identifier('__fields'));
  members.push(t.classPrivateMethod('method', name(), [], t.blockStatement(assignments)));
  let maker = members.find((member) => t.isClassMethod(member, { kind: 'constructor' }));
  if (!maker) {
    const passOn = t.expressionStatement(t.callExpression(t.super(), [t.spreadElement(t.identifier('arguments'))]));
    const body = t.blockStatement(node.superClass ? [passOn] : []);
    maker = t.classMethod('constructor', t.identifier('constructor'), [], body) as Node;
    members.push(maker);
  }
  const statements: Node[] = maker.body.body;
  const afterSuper = statements.findIndex(({ expression }) => t.isSuper(expression?.callee)) + 1;
  statements.splice(afterSuper, 0, t.expressionStatement(t.callExpression(own(name()), [])));
}

/** Under `useDefineForClassFields`, tsc makes a parameter property the first field of its class. */
export function declareParameterFields({ node }: Path, { types: t }: Babel): void {
  const parameters: Node[] =
    node.body.body.find((member: Node) => t.isClassMethod(member, { kind: 'constructor' }))?.params ?? [];
  const names = parameters.flatMap(({ parameter }) => (parameter ? (parameter.left ?? parameter).name : []));
  node.body.body.unshift(...names.map((name) => t.classProperty(t.identifier(name))));
}
