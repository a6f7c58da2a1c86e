// Hints for names that other database systems have and PostgreSQL lacks.

const REPLACEMENTS: readonly (readonly [names: string, instead: string])[] = [
  ['year month day hour minute second quarter week dayofmonth dayofweek datepart', 'EXTRACT(field FROM value)'],
  ['ifnull nvl isnull', 'COALESCE'],
  ['if iif', 'CASE'],
  ['getdate sysdate curdate', 'now() or CURRENT_DATE'],
  ['date_format strftime', 'to_char()'],
  ['str_to_date from_unixtime', 'to_timestamp()'],
  ['dateadd datediff timestampdiff', 'the operators + and - on dates and intervals'],
  ['group_concat listagg', 'string_agg()'],
  ['len', 'length()'],
  ['instr charindex locate', 'strpos()'],
  ['rand', 'random()'],
  ['newid', 'gen_random_uuid()'],
  ['datetime datetime2 smalldatetime', 'timestamp'],
  ['tinyint', 'smallint'],
  ['signed unsigned long', 'bigint'],
  ['double', 'double precision'],
  ['number', 'numeric'],
  ['string varchar2 nvarchar longtext clob', 'text'],
  ['blob varbinary', 'bytea'],
];

export function dialectHint(name: string): string | undefined {
  const instead = REPLACEMENTS.find(([names]) => names.split(' ').includes(name))?.[1];
  return instead && `In PostgreSQL, use ${instead}.`;
}
