/** The menu that sets the health thresholds, and the least calls that a function needs to be listed. */
import { parseDuration } from '@kronicler/text/duration';
import type { VNode } from 'preact';
import { change, useAddress } from '../../data/address.ts';
import { useScope } from '../../data/scope.ts';
import { Form, Menu } from '../../parts/controls.tsx';
import { Icon } from '../../parts/icon.tsx';
import { shortDuration } from '../../shared/axes.ts';

export function TableSettings(): VNode {
  const { query } = useAddress();
  const { warningNs, criticalNs } = useScope().store.thresholds;
  const fields = [
    { key: 'warning', label: 'Warning: mean over', placeholder: shortDuration(warningNs) },
    { key: 'critical', label: 'Critical: mean over', placeholder: shortDuration(criticalNs) },
    { key: 'min', label: 'Least calls to be listed', placeholder: '1' },
  ].map((field) => ({ ...field, value: query.get(field.key) ?? '' }));

  function apply({ warning, critical, min }: Record<string, string>): void {
    const [low, high] = [warning ? parseDuration(warning) : warningNs, critical ? parseDuration(critical) : criticalNs];
    if (low > high)
      throw new RangeError(`Warning (${shortDuration(low)}) must not be above critical (${shortDuration(high)}).`);
    const least = min.replace(/[,\s](?=\d{3}\b)/g, '');
    if (!/^\d*$/.test(least)) throw new RangeError(`"${min}" is not a whole number of calls.`);
    change({
      warning: warning || undefined,
      critical: critical || undefined,
      min: least || undefined,
      page: undefined,
    });
  }

  return (
    <Menu
      label="Health thresholds, and least calls"
      button={
        <>
          <Icon name="sliders" /> Thresholds
        </>
      }
    >
      {(close) => (
        <Form
          fields={fields}
          hint="These are kept in the address, so a link shares them."
          onApply={(values) => {
            apply(values);
            close();
          }}
        />
      )}
    </Menu>
  );
}
