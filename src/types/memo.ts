/** Computes `find` once a key. Misses are not kept, so that names from users' text cannot make the cache grow. */
export function memoize<K, V>(find: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      value = find(key);
      if (value !== undefined && !(Array.isArray(value) && value.length === 0)) known.set(key, value);
    }
    return value;
  };
}
