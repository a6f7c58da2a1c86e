// ANALYZE samples at random. So that two servers plan from the same figures, one's are written into the other's catalogs.

const SLOTS = [1, 2, 3, 4, 5];
const FIRST_USER_OID = 16384;
const EXTENDED = { stxdndistinct: 'pg_ndistinct', stxddependencies: 'pg_dependencies', stxdmcv: 'pg_mcv_list' };

const forSlots = (part) => SLOTS.map(part).join(', ');

/** Objects go by name, as their oids differ. The binary form of an array is the only one that names its element type. */
const READ_COLUMNS = `
  select starelid::regclass::text as relation, staattnum, stainherit, stanullfrac, stawidth, stadistinct,
    ${forSlots(
      (n) => `stakind${n}, staop${n}::regoperator::text as op${n}, stacoll${n}::regcollation::text as collation${n},
        stanumbers${n}, stavalues${n}::text as values${n},
        ('x' || encode(substr(anyarray_send(stavalues${n}), 9, 4), 'hex'))::bit(32)::int::regtype::text as type${n}`,
    )}
  from pg_statistic where starelid >= ${FIRST_USER_OID}`;

const WRITE_COLUMNS = `
  insert into pg_statistic
  select (s ->> 'relation')::regclass, r.staattnum, r.stainherit, r.stanullfrac, r.stawidth, r.stadistinct,
    ${forSlots((n) => `r.stakind${n}`)},
    ${forSlots((n) => `(s ->> 'op${n}')::regoperator`)},
    ${forSlots((n) => `(s ->> 'collation${n}')::regcollation`)},
    ${forSlots((n) => `r.stanumbers${n}`)},
    ${forSlots((n) => `array_in((s ->> 'values${n}')::cstring, (s ->> 'type${n}')::regtype, -1)`)}
  from json_array_elements($1::json) s, json_to_record(s) r(
    staattnum int2, stainherit bool, stanullfrac float4, stawidth int, stadistinct float4,
    ${forSlots((n) => `stakind${n} int2, stanumbers${n} float4[]`)})`;

export async function copyStatistics(from, to) {
  const columns = await from.query(`select coalesce(json_agg(s), '[]')::text as json from (${READ_COLUMNS}) s`);
  await to.query(`begin; delete from pg_statistic where starelid >= ${FIRST_USER_OID}`);
  await to.query(WRITE_COLUMNS, [columns.rows[0].json]);

  for (const [column, type] of Object.entries(EXTENDED)) {
    const { rows } = await from.query(`select stxname, stxdinherit, ${column}::bytea as bytes
      from pg_statistic_ext_data join pg_statistic_ext s on s.oid = stxoid`);
    await to.query(`create cast (bytea as ${type}) without function`);
    for (const { stxname, stxdinherit, bytes } of rows) {
      await to.query(
        `update pg_statistic_ext_data set ${column} = $1::bytea::${type}
          from pg_statistic_ext s where s.oid = stxoid and stxname = $2 and stxdinherit = $3`,
        [bytes, stxname, stxdinherit],
      );
    }
    await to.query(`drop cast (bytea as ${type})`);
  }
  await to.query('commit');
}
