/** Settles where and how a store is shipped. Order of rank: the command line, the environment, the config file. */
import { type Environment, readFlag, readSwitch } from '@kronicler/config/environment';
import type { ShipOption } from '@kronicler/config/options/ship-option';
import { parseDuration } from '@kronicler/text/duration';
import { parseAddress } from './clickhouse/address.ts';
import type { Destination } from './destination.ts';
import { FleetError } from './fleet-error.ts';
import { OtlpExporter } from './otlp/exporter.ts';
import { namesEndpoint, readOtlpSettings } from './otlp/settings.ts';
import { Shipper } from './ship/shipper.ts';

/** In place of the OTLP URL: the endpoints that OpenTelemetry's variables name. */
export const STANDARD_ENDPOINTS = 'on';

const FLAGS: Record<keyof ShipOption, string> = {
  to: 'KRONICLER_SHIP',
  rollupsOnly: 'KRONICLER_SHIP_ROLLUPS_ONLY',
  interval: 'KRONICLER_SHIP_INTERVAL',
  otlp: 'KRONICLER_OTLP',
  only: 'KRONICLER_OTLP_ONLY',
  slow: 'KRONICLER_OTLP_SLOW',
};

/** The variables, over `fromFile`. */
export function shipOptionIn(environment: Environment, fromFile: ShipOption | undefined): ShipOption {
  const option: Record<string, string | boolean> = { ...fromFile };
  for (const [key, flag] of Object.entries(FLAGS)) {
    const [text, isOn] = [readFlag(environment, flag), readSwitch(environment, flag)];
    if (text === undefined) continue;
    if (key === 'rollupsOnly' && isOn === undefined) throw new FleetError(`${flag} must be true or false.`);
    if (key === 'only' && !/^(metrics|traces)$/i.test(text)) throw new FleetError(`${flag} must be metrics or traces.`);
    if (key === 'to' || key === 'otlp') {
      if (isOn !== true) option[key] = isOn === false ? '' : text;
      else if (key === 'otlp' && namesEndpoint(environment)) option.otlp ??= STANDARD_ENDPOINTS;
    } else option[key] = key === 'rollupsOnly' ? Boolean(isOn) : text.toLowerCase();
  }
  return option;
}

function durationNs(key: 'interval' | 'slow', text: string): number {
  try {
    return parseDuration(text);
  } catch (error) {
    throw new FleetError(`The shipper's ${key}: ${(error as Error).message}`);
  }
}

export function intervalMsOf({ interval = '30s' }: ShipOption): number {
  const ms = durationNs('interval', interval) / 1e6;
  if (ms < 100 || ms > 86_400_000) throw new FleetError("The shipper's interval must be from 100ms to a day.");
  return ms;
}

/** Empty if none is named. */
export function openDestinations(dir: string, option: ShipOption, environment: Environment): Destination[] {
  const { to, otlp, rollupsOnly, only, slow = '100ms' } = option;
  const settings = otlp ? readOtlpSettings(otlp === STANDARD_ENDPOINTS || otlp, only, environment) : undefined;
  return [
    ...(to ? [new Shipper(dir, parseAddress(to, environment), { rollupsOnly })] : []),
    ...(settings ? [new OtlpExporter(dir, settings, { slowNs: durationNs('slow', slow), environment })] : []),
  ];
}
