/** What no longer holds for a program that sends (`input`) or reads (`output`) values by the old schema. */
export function schemaBreaks(direction, old, now, path = direction) {
  if (!now) return [`${path} is gone`]
  // Input may come to allow more, and output to promise more.
  const [narrow, wide] = direction === 'input' ? [old, now] : [now, old]
  const missing = (wanted = [], present = []) => wanted.filter((item) => !present.includes(item))
  const faults = [
    now.type !== old.type && 'has another type',
    wide.enum && !narrow.enum && 'has other values',
    ...missing(old.enum, now.enum ?? old.enum).map((value) => `lost the value ${value}`),
    ...missing(wide.required, narrow.required).map((name) => `differs in requiring ${name}`),
    (wide.minimum ?? -Infinity) > (narrow.minimum ?? -Infinity) && 'has another minimum',
    (wide.maximum ?? Infinity) < (narrow.maximum ?? Infinity) && 'has another maximum',
  ]
  return [
    ...faults.filter(Boolean).map((fault) => `${path} ${fault}`),
    ...Object.entries(old.properties ?? {}).flatMap(([name, schema]) =>
      schemaBreaks(direction, schema, now.properties?.[name], `${path}.${name}`),
    ),
    ...(old.items ? schemaBreaks(direction, old.items, now.items, `${path}[]`) : []),
  ]
}
