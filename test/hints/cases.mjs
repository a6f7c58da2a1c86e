// Each case is hints, a query, the reason given for the first hint that is not followed, and settings.
// `node scripts/record-hints.mjs` records what the real extensions make of them.
const ONE = 'select * from posts p where user_id = 7 and topic = 6';
const TWO = 'select u.name, p.id from users u join posts p on p.user_id = u.id where u.team = 3';
const THREE = `select u.name from users u join posts p on p.user_id = u.id join votes v on v.post_id = p.id where u.id < 9`;
const OUTER = 'select * from users u left join (posts p join votes v on v.post_id = p.id) on p.user_id = u.id';
const SEMI = 'select * from users u where id in (select user_id from posts p where topic = 3)';
const UNEQUAL = 'select 1 from users u join posts p on p.id < u.id';
const PARTS = 'select * from events e where user_id = 5';
const PAIRS = 'select * from events a join events b using (id)';
const UNION = 'select id from users u where id < 5 union select id from posts u where id < 5';
const CHEAP_WORKERS = { parallel_setup_cost: 10, min_parallel_table_scan_size: 0 };

export const CASES = {
  pg_plan_advice: [
    ['SEQ_SCAN(p)', ONE],
    ['index_scan(P public.posts_topic) /* any case */', ONE],
    ['INDEX_SCAN(p posts_topik)', ONE, 'posts has no index posts_topik. Did you mean "posts_topic"?'],
    ['INDEX_ONLY_SCAN(p posts_user)', ONE, 'the index lacks a column'],
    ['SEQ_SCAN(p) BITMAP_HEAP_SCAN(p)', ONE, 'it conflicts with BITMAP_HEAP_SCAN(p)'],
    ['SEQ_SCAN(p)', ONE, 'enable_seqscan is off', { enable_seqscan: 'off' }],
    ['SEQ_SCAN(posts)', ONE, 'the query calls posts p'],
    ['NESTED_LOOP_MEMOIZE(u)', TWO],
    ['NESTED_LOOP_MATERIALIZE(p)', TWO],
    ['MERGE_JOIN_MATERIALIZE(p)', 'select * from votes v join posts p using (user_id)'],
    ['HASH_JOIN(p)', UNEQUAL, 'a hash join needs an equality'],
    ['JOIN_ORDER(v (p u)) HASH_JOIN((p u)) MERGE_JOIN_PLAIN(u)', THREE],
    ['JOIN_ORDER(v {u p})', THREE],
    ['JOIN_ORDER(v)', THREE],
    ['JOIN_ORDER(u v p)', THREE, 'no condition joins u to v'],
    ['JOIN_ORDER(v p u)', THREE, 'join_collapse_limit = 2 cuts the search: (u p) must', { join_collapse_limit: 2 }],
    ['JOIN_ORDER(u p v)', OUTER, 'an outer, semi or lateral join does not allow joining u to p'],
    ['JOIN_ORDER(p u x)', TWO, 'the statement has no relation x'],
    ['SEMIJOIN_UNIQUE(p) JOIN_ORDER(p u)', SEMI],
    ['SEMIJOIN_NON_UNIQUE(p)', SEMI],
    ['SEMIJOIN_UNIQUE(p)', TWO, 'not the whole subquery of a semi join'],
    ['SEQ_SCAN(e/public.events_old) INDEX_SCAN(e/public.events_new events_new_user_id_idx)', PARTS],
    ['SEQ_SCAN(e)', PARTS, 'e is read through its partitions'],
    ['PARTITIONWISE((a b)) MERGE_JOIN_PLAIN(b/public.events_old)', PAIRS, null, { enable_partitionwise_join: 'on' }],
    ['PARTITIONWISE(a b)', PAIRS, null, { enable_partitionwise_join: 'on' }],
    ['SEQ_SCAN(u@setop_2)', UNION],
    ['SEQ_SCAN(u)', UNION, 'there is no u, but there is u@setop_1, u@setop_2'],
    ['SEQ_SCAN(users#2)', 'select * from users join (select * from users where id = 1) s on s.team = users.id'],
    [
      'SEQ_SCAN(p@expr_1 p@s)',
      'select (select topic from posts p where id = s.id) from (select id from posts p where id = 1 offset 0) s',
    ],
    ['DO_NOT_SCAN(p@exists_to_any_1)', 'select exists (select from posts p where p.topic = u.id) from users u'],
    ['DO_NOT_SCAN(p@minmax_1)', 'select max(id) from posts p'],
    ['GATHER((u p))', TWO, null, CHEAP_WORKERS],
    ['GATHER_MERGE(p)', 'select * from posts p order by body', null, CHEAP_WORKERS],
    ['NO_GATHER(p)', 'select count(*) from posts p', null, CHEAP_WORKERS],
    ['NO_GATHER(p)', 'select distinct topic from posts p', null, CHEAP_WORKERS],
    ['SEQ_SCAN(p)', 'select * from posts p where id is null', 'p is known to have no rows'],
    [
      'SEQ_SCAN(u)',
      'select p.id from posts p left join users u on u.id = p.user_id',
      'the planner has no need to read u',
    ],
    [
      'SEQ_SCAN(users#2 a b)',
      'select 1 from users a join users b using (id) left join users on users.id = a.team, (select * from users) s',
      'no need to read',
    ],
    ['GATHER(u)', TWO, 'too small or not safe for workers'],
  ],
  pg_hint_plan: [
    ['seqscan(p)', ONE],
    ['IndexScan("p" posts_topic)', ONE],
    ['BitmapScanRegexp(p _top)', ONE],
    ['NoBitmapScan(p) Set(random_page_cost 2)', ONE],
    ['SeqScan(p)', ONE, null, { enable_seqscan: 'off' }],
    ['IndexScan(p nothing)', ONE, 'posts has no index nothing'],
    ['SeqScan(p) IndexScan(p)', ONE, 'the later IndexScan(p) takes its place'],
    ['SeqScan(P)', ONE, 'the statement has no relation P. Did you mean "p"?'],
    ['SeqScan(p posts_user)', ONE, 'it takes one table'],
    [
      'SeqScan(u) HashJion(u p) SeqScan(p)',
      TWO,
      'stops reading at the unknown keyword "HashJion". Did you mean "HashJoin"?',
    ],
    ['SeqScan(u), SeqScan(p)', TWO, 'stops reading at the unknown keyword ","'],
    ['Set(work_mem lots)', ONE, 'work_mem'],
    ['SeqScan(u) NestLoop(u p) Leading((p u))', TWO],
    ['MergeJoin(u p) Rows(u p *100)', TWO],
    ['Rows(u p +500) Rows(p v *10)', THREE],
    ['Rows(u #5)', TWO, 'it corrects joins only'],
    ['NestLoop(u p) Leading((p u)) NoMemoize(u p)', TWO],
    ['HashJoin(u p)', UNEQUAL, 'a hash join needs an equality'],
    ['HashJoin(u v)', THREE, 'the plan has no join of just these relations'],
    ['Leading(v p u)', THREE],
    ['Leading(v p)', THREE],
    ['Leading((v (p u))) HashJoin(u p v)', THREE],
    ['Leading(v p u) HashJoin(u p)', THREE, 'it conflicts with Leading(v p u)'],
    ['Leading(v p u)', THREE, 'join_collapse_limit = 2 cuts the search', { join_collapse_limit: 2 }],
    ['Leading(v p u) Set(join_collapse_limit 3)', THREE, null, { join_collapse_limit: 2 }],
    ['Leading(v p u)', THREE, 'geqo_threshold = 3 hands this join of 3 items to GEQO', { geqo_threshold: 3 }],
    [
      'Leading((p u)) HashJoin(v e)',
      `${TWO} and exists (select from votes v join events e using (user_id) where e.id = u.id)`,
      'it conflicts with',
    ],
    ['Leading(u p v)', OUTER, 'an outer, semi or lateral join does not allow'],
    ['HashJoin(u p)', 'select * from users u, (select 1 from posts p, users u) s', 'the name u is ambiguous'],
    ['IndexScan(e events_user) SeqScan(events_old)', PARTS],
    ['SeqScan(u)', UNION],
    ['Parallel(p 3 hard)', 'select count(*) from posts p', 'the plan reads it with 0 workers'],
    ['Parallel(p 3 hard)', TWO],
    ['Parallel(e 2 hard)', 'select count(*) from events e', null, CHEAP_WORKERS],
    ['Parallel(p 0)', 'select count(*) from posts p', null, CHEAP_WORKERS],
  ],
};

/** As a server with the extension takes it. */
export function statementOf(extension, [hints, sql, , settings = {}]) {
  return extension === 'pg_hint_plan'
    ? { sql: `/*+ ${hints} */ ${sql}`, settings }
    : { sql, settings: { ...settings, 'pg_plan_advice.advice': hints } };
}
