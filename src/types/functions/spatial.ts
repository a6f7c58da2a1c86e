import { asGeography, parseSpatial, spatialPoint, spatialRectangle, withSrid } from '../values/spatial.js';
import type { FunctionTable } from './call.js';

/** The constructors of PostGIS that pgplan can compute. */
export const SPATIAL: FunctionTable = {
  'st_makepoint(float,float) st_point(float,float)': (x: number, y: number) => spatialPoint(x, y),
  'st_point(float,float,int)': (x: number, y: number, srid: number) => spatialPoint(x, y, srid),
  'st_makeenvelope(float,float,float,float,int)': spatialRectangle,
  'st_setsrid(geometry,int)': withSrid,
  'geography(geometry)': asGeography,
  'st_geomfromtext(text) st_geomfromewkt(text)': (text: string) => parseSpatial('geometry', text),
  'st_geomfromtext(text,int)': (text: string, srid: number) => withSrid(parseSpatial('geometry', text) ?? '', srid),
  'st_geogfromtext(text) st_geographyfromtext(text)': (text: string) => parseSpatial('geography', text),
};
