import type { Printer } from './printer.js';

const ignore = (): void => {};

/** What an async helper gives a script. It knows whether anything has taken it up, and joins into text as markup does. */
export class Pending<Value> extends Promise<Value> {
  #isTaken = false;
  #printer?: Printer;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  static of<Value>(promise: Promise<Value>, printer: Printer): Pending<Value> {
    const pending = new Pending<Value>((resolve, reject) => promise.then(resolve, reject));
    pending.#printer = printer;
    Promise.prototype.then.call(pending, undefined, ignore);
    return pending;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise, and `await` and `catch` come through here too
  override then<Given = Value, Caught = never>(
    onValue?: ((value: Value) => Given | PromiseLike<Given>) | null,
    onError?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Given | Caught> {
    this.#isTaken = true;
    return super.then(onValue, onError);
  }

  override toString(): string {
    return this.#printer?.raw(this) ?? '';
  }

  /** Unless it has been taken up: a promise of no text, which fails if this does and has not been taken up by then. */
  leftover(): Promise<string> | undefined {
    if (this.#isTaken) return undefined;
    return super.then(
      () => '',
      (error: unknown) => (this.#isTaken ? '' : Promise.reject(error)),
    );
  }
}
