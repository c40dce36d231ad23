// The rig's store: a map that outlives a restart.

export class MemoryStore {
  data = new Map();
  commits = [];
  failing = false;
  #held;

  /** Commits wait until the returned function is called. With `false` they never end, as in a crash. */
  hold() {
    const waiting = [];
    this.#held = waiting;
    return (goOn = true) => {
      this.#held = undefined;
      if (goOn) for (const resolve of waiting) resolve();
    };
  }

  async read(space) {
    const entries = [...this.data].filter(([key]) => key.startsWith(`${space} `));
    return new Map(entries.map(([key, value]) => [key.slice(space.length + 1), value]));
  }

  async commit(writes) {
    if (this.#held) await new Promise((resolve) => this.#held.push(resolve));
    if (this.failing) throw new Error('no space left on device');
    this.commits.push(writes);
    for (const { space, key, value } of writes) {
      if (value === undefined) this.data.delete(`${space} ${key}`);
      else this.data.set(`${space} ${key}`, value);
    }
  }
}
