const inflections = ['ed', 'es', 'ation', 'ations']

/** The known name that `name` is most likely a slip for, if it is near any. */
export function nearMiss(name: string, knownNames: readonly string[]): string | undefined {
  const given = simplify(name)
  let best: { name: string; distance: number } | undefined
  for (const known of knownNames) {
    const target = simplify(known)
    if (inflections.some((ending) => given === target + ending)) return known
    // Short names lie close to many unrelated words, so they get less slack.
    const slack = target.length >= 12 ? 2 : target.length >= 4 ? 1 : 0
    if (Math.abs(given.length - target.length) > slack) continue
    const distance = editDistance(given, target)
    if (distance <= slack && distance < (best?.distance ?? Infinity))
      best = { name: known, distance }
  }
  return best?.name
}

function simplify(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '')
}

/** Insertions, deletions, substitutions and swaps of neighbours each count one. */
function editDistance(left: string, right: string): number {
  let beforeLast: number[] = []
  let last = Array.from({ length: right.length + 1 }, (_, column) => column)
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1]
    for (let column = 0; column < right.length; column++) {
      const isSwap = row > 0 && left[row] === right[column - 1] && left[row - 1] === right[column]
      current.push(
        Math.min(
          (last[column + 1] as number) + 1,
          (current[column] as number) + 1,
          (last[column] as number) + (left[row] === right[column] ? 0 : 1),
          isSwap ? (beforeLast[column - 1] as number) + 1 : Infinity,
        ),
      )
    }
    beforeLast = last
    last = current
  }
  return last[right.length] as number
}
