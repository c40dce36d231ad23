import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const textsOf = (alarms) => alarms.map((alarm) => alarm.split(': ').slice(2).join(': '));

test('a sensor needs no scale, precision or state, and a peer only its state', async () => {
  const { alarms } = await makerDevice('standard', {
    'entPhySensorType.1': 'celsius',
    'entPhySensorValue.1': 91,
    'bgpPeerState.192.0.2.9': 'idle',
  });
  expect(textsOf(alarms)).toEqual([
    'the BGP session with 192.0.2.9 (AS unknown) is down, in the state idle',
    'a sensor is at 91 °C',
  ]);
});

test('a supply is low at a level that the printer knows, and well again when some is left', async () => {
  const supply = (row, name, level, capacity) => ({
    [`prtMarkerSuppliesDescription.1.${row}`]: name,
    [`prtMarkerSuppliesLevel.1.${row}`]: level,
    [`prtMarkerSuppliesMaxCapacity.1.${row}`]: capacity,
  });
  const { rig, alarms, put } = await makerDevice('standard', {
    ...supply(1, 'Black', 0, -2),
    ...supply(2, 'Cyan', -2, 100),
    ...supply(3, 'Staples', 0, 0),
    ...supply(4, 'Waste', 20, 1000),
    'prtMarkerSuppliesType.1.4': 'wasteToner',
  });
  expect(textsOf(alarms)).toEqual(['Black is down to 0%', 'Waste is filling up: its room is down to 2%']);
  await put({ 'prtMarkerSuppliesLevel.1.1': -3 });
  expect(rig.told.at(-1)).toBe('recovered supply low dev1 Black');
  expect(rig.news.at(-1).alarm.text).toBe('Black needs no care for now');
});
