import { BEHAVIOURS, type History, SERVER_VERSIONS, type ServerVersion } from './behaviours.js';
import { PgplanError } from './errors.js';

export { SERVER_VERSIONS, type ServerVersion };

export const DEFAULT_SERVER_VERSION = 18;

export type Behaviour = keyof typeof BEHAVIOURS;

/** How one version plans. Planner code asks for a behaviour; `version` only picks built-ins and words messages. */
export type Profile = { readonly version: ServerVersion } & { readonly [Name in Behaviour]: boolean };

const BEHAVIOUR_NAMES = Object.keys(BEHAVIOURS) as readonly Behaviour[];

const profiles = new Map<ServerVersion, Profile>();

export function profileOf(version: ServerVersion): Profile {
  let profile = profiles.get(version);
  if (!profile) {
    const has = ({ since, until }: History): boolean => version >= since && version < (until ?? Infinity);
    const fields = BEHAVIOUR_NAMES.map((name) => [name, has(BEHAVIOURS[name])]);
    profile = Object.freeze(Object.fromEntries([['version', version], ...fields]) as Profile);
    profiles.set(version, profile);
  }
  return profile;
}

export function historyOf(behaviour: Behaviour): History {
  return BEHAVIOURS[behaviour];
}

/** The behaviours that only one of the two has, the oldest first. */
export function differencesBetween(a: Profile, b: Profile): Behaviour[] {
  return BEHAVIOUR_NAMES.filter((name) => a[name] !== b[name]);
}

/** A profile that no server has. Planning with it shows what these behaviours alone do to a plan. */
export function withSwitched(profile: Profile, behaviours: readonly Behaviour[]): Profile {
  return Object.freeze({ ...profile, ...Object.fromEntries(behaviours.map((name) => [name, !profile[name]])) });
}

/** The major version in `17`, `"17.4 (Debian)"` or `"19beta1"`, or undefined if there is none. */
export function majorVersion(version: number | string): number | undefined {
  const digits = /^([1-9]\d?)(?:$|[.\s]|beta|rc|devel)/.exec(String(version))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function nearestVersion(major: number): ServerVersion {
  return SERVER_VERSIONS.find((version) => version >= major) ?? SERVER_VERSIONS[SERVER_VERSIONS.length - 1];
}

/** The version that plans for a server which calls itself so, if it does. */
export function versionOfServer(version: string | null | undefined): ServerVersion {
  return nearestVersion(majorVersion(version ?? '') ?? DEFAULT_SERVER_VERSION);
}

/** The profile for the version that the caller names, else for the catalog's, else for the default. */
export function chooseProfile(
  requested: number | string | undefined,
  ofCatalog: number | undefined,
  warn: (message: string) => void,
): Profile {
  const major = requested === undefined || requested === null ? ofCatalog : majorVersion(requested);
  if (major === undefined && requested !== undefined) {
    const hint = `Give a major version: ${SERVER_VERSIONS.join(', ')}.`;
    throw new PgplanError('input', `"${requested}" is not a version of PostgreSQL`, hint);
  }
  const version = nearestVersion(major ?? DEFAULT_SERVER_VERSION);
  if (major !== undefined && major !== version) {
    const subject = requested === undefined ? 'the catalog is from' : 'there is no profile of';
    warn(`${subject} PostgreSQL ${major}; plans are those that PostgreSQL ${version} would choose`);
  }
  return profileOf(version);
}
