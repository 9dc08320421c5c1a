/** A binary heap from which any item can be deleted in logarithmic time. */
export class Heap<Item> {
  readonly #precedes: (left: Item, right: Item) => boolean
  readonly #items: Item[] = []
  readonly #positions = new Map<Item, number>()

  constructor(precedes: (left: Item, right: Item) => boolean) {
    this.#precedes = precedes
  }

  get first(): Item | undefined {
    return this.#items[0]
  }

  add(item: Item): void {
    if (!this.#positions.has(item)) this.#place(item, this.#rise(item, this.#items.length))
  }

  delete(item: Item): void {
    const hole = this.#positions.get(item)
    if (hole === undefined) return
    this.#positions.delete(item)
    const last = this.#items.pop() as Item
    if (last !== item) this.#place(last, this.#sink(last, this.#rise(last, hole)))
  }

  /** The items that match, where whatever precedes a match is one. Costs by how many there are. */
  leading(matches: (item: Item) => boolean): Item[] {
    const found: Item[] = []
    const visit = (position: number): void => {
      const item = this.#items[position]
      if (item === undefined || !matches(item)) return
      found.push(item)
      visit(2 * position + 1)
      visit(2 * position + 2)
    }
    visit(0)
    return found
  }

  #place(item: Item, position: number): void {
    this.#items[position] = item
    this.#positions.set(item, position)
  }

  #rise(item: Item, start: number): number {
    let hole = start
    while (hole > 0) {
      const above = (hole - 1) >> 1
      const parent = this.#items[above] as Item
      if (!this.#precedes(item, parent)) break
      this.#place(parent, hole)
      hole = above
    }
    return hole
  }

  #sink(item: Item, start: number): number {
    const items = this.#items
    let hole = start
    for (let below = 2 * hole + 1; below < items.length; below = 2 * hole + 1) {
      const right = items[below + 1]
      if (right !== undefined && this.#precedes(right, items[below] as Item)) below++
      const child = items[below] as Item
      if (!this.#precedes(child, item)) break
      this.#place(child, hole)
      hole = below
    }
    return hole
  }
}
