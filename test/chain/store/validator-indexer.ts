const registry = '0xcccccccc00000000000000000000000000000001'

/** Indexes the registry's events. `save` gets the index with its head, to store both at once. */
export function validatorIndexer(index = { head: { number: 0 }, events: [] }, save) {
  return async ({ notifications, finished }) => {
    for await (const { reverted, committed, head } of notifications({ head: index.head })) {
      const undone = new Set(reverted.map(({ hash }) => hash))
      const events = index.events.filter(({ block }) => !undone.has(block))
      for (const { hash, receipts } of committed) {
        for (const { address, topics, data } of receipts.flatMap(({ logs }) => logs)) {
          if (address === registry) events.push({ block: hash, topics, data: data.join() })
        }
      }
      index = { head: { number: Number(head.number), hash: head.hash }, events }
      await save(index)
      finished(head)
    }
  }
}
