// oxc does not compile a namespace with values as tsc does.
namespace Words {
  export const done = 'compiled';
}

export default (): void => console.log(Words.done);
