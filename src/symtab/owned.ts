// The base class of the model's objects, which become invalid when their objfile is unloaded.
import { inspect } from 'node:util';
import { InvalidObjectError } from '../support/errors';

/** What this file needs of an Objfile. Each subclass declares its `owner` as the whole Objfile. @internal */
export interface Owner {
  readonly isLoaded: boolean;
  readonly module: { readonly path: string };
}

/** Something that is valid for as long as its objfile is loaded. */
export abstract class Owned {
  /** The objfile, without the check that it is loaded. @internal */
  abstract get owner(): Owner;
  protected abstract get noun(): string;
  protected abstract describe(): string;

  isValid(): boolean {
    return this.owner.isLoaded;
  }

  toString(): string {
    return this.isValid() ? this.describe() : `<invalid ${this.noun}>`;
  }

  [inspect.custom](): string {
    return `[${this.constructor.name}: ${this.toString()}]`;
  }

  /** `this`, after a check that the objfile is still loaded. Every public member starts from it. */
  protected get valid(): this {
    if (!this.owner.isLoaded) throw new InvalidObjectError(this.noun, `${this.owner.module.path} is no longer loaded`);
    return this;
  }
}
