/** A value or a promise of it. A function with this return type may be `async`, but does not have to be. */
export type Awaitable<Value> = Value | Promise<Value>
