/** Wakes all who wait, so that they look again at what they are waiting for. */
export class Signal {
  #waiters: (() => void)[] = []

  next(): Promise<void> {
    return new Promise((wake) => this.#waiters.push(wake))
  }

  notify(): void {
    for (const wake of this.#waiters.splice(0)) wake()
  }
}
