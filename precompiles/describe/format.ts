import type { AbiParameter } from 'abitype'

/** Such as `(to: 0x…, amount: 5, memo: "rent")`. */
export function formatArguments(
  parameters: readonly AbiParameter[],
  values: readonly unknown[],
): string {
  const parts = parameters.map((parameter, index) => {
    const value = formatValue(parameter, values[index])
    return parameter.name ? `${parameter.name}: ${value}` : value
  })
  return `(${parts.join(', ')})`
}

function formatValue(parameter: AbiParameter, value: unknown): string {
  if (typeof value !== 'object' || value === null) {
    return parameter.type === 'string' ? JSON.stringify(value) : String(value)
  }
  // A struct's members stand in their declared order, whether it was decoded by name or position.
  const members = Object.values(value)
  if (parameter.type.endsWith(']')) {
    const element = { ...parameter, type: parameter.type.replace(/\[\d*\]$/, '') }
    return `[${members.map((member) => formatValue(element, member)).join(', ')}]`
  }
  return formatArguments('components' in parameter ? parameter.components : [], members)
}
