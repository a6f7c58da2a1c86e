import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadCatalog } from '../src/index.js';

export const SHOP_FILE = fileURLToPath(new URL('../examples/shop.json', import.meta.url));

/** A fresh copy of the bundled statistics file, free to be changed. */
export const shopJson = () => JSON.parse(fs.readFileSync(SHOP_FILE, 'utf8'));

export const shop = loadCatalog(shopJson());

/** Cut by the default join_collapse_limit, which keeps the selective last table for the end. */
export const NINE_JOINS = `select o.id from order_items i
  join orders o on o.id = i.order_id
  join customers c on c.id = o.customer_id
  join addresses a on a.id = o.address_id
  join payments y on y.order_id = o.id
  join shipments s on s.order_id = o.id
  join carriers k on k.id = s.carrier_id
  join products p on p.id = i.product_id
  join suppliers u on u.id = p.supplier_id
  where u.name = 'supplier 1999'`;
