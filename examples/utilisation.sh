#!/bin/sh
# Alarms when a port on a target with the tag "core" is above 80% inbound utilisation, and names the port.
# Usage: [INTERVAL=60] utilisation.sh SNMPSET-OPTIONS AGENT
set -e
INTERVAL=${INTERVAL:-60}
EXP=1.3.6.1.2.1.90.1 MTE=1.3.6.1.2.1.88.1 IFX=1.3.6.1.2.1.31.1.1.1 DISMAND=1.3.6.1.4.1.8072.9999.9999.2981.1
ROW=2.109.101.4.108.111.97.100   # the owner "me" and the name "load"
T=2.109.101.108.111.97.100       # the same, as triggers and events spell it

# $1 is the delta of ifHCInOctets, $2 is ifHighSpeed in Mbit/s. Ports with no speed are left out.
snmpset "$@" $EXP.2.1.1.3.$ROW s "\$1 * 8 / $INTERVAL / 10000 / \$2"  $EXP.2.1.1.4.$ROW i 2 \
  $EXP.2.1.1.6.$ROW i "$INTERVAL"  $DISMAND.1.1.1.$ROW s core  $EXP.2.1.1.9.$ROW i 4 \
  $EXP.2.3.1.2.$ROW.1 o $IFX.6  $EXP.2.3.1.3.$ROW.1 i 1  $EXP.2.3.1.4.$ROW.1 i 2  $EXP.2.3.1.10.$ROW.1 i 4 \
  $EXP.2.3.1.2.$ROW.2 o $IFX.15  $EXP.2.3.1.3.$ROW.2 i 1  $EXP.2.3.1.8.$ROW.2 o $IFX.15 \
  $EXP.2.3.1.9.$ROW.2 i 1  $EXP.2.3.1.10.$ROW.2 i 4

# The payload is ifName, and the event sends mteTriggerFired.
snmpset "$@" $MTE.3.1.1.3.$ROW.1 o $IFX.1  $MTE.3.1.1.4.$ROW.1 i 1  $MTE.3.1.1.5.$ROW.1 i 4 \
  $MTE.4.2.1.3.$T x 80  $MTE.4.2.1.4.$T i 1  $MTE.4.3.1.1.$T o 1.3.6.1.2.1.88.2.0.1  $MTE.4.2.1.5.$T i 4

# The trigger watches every instance of the expression, in every context.
snmpset "$@" $MTE.2.2.1.6.$T o $EXP.3.1.1.3.$ROW.0.0  $MTE.2.2.1.7.$T i 1  $MTE.2.2.1.10.$T i 1 \
  $MTE.2.2.1.11.$T u $(((INTERVAL + 1) / 2))  $MTE.2.2.1.12.$T s me  $MTE.2.2.1.13.$T s load  $MTE.2.2.1.14.$T i 1 \
  $MTE.2.5.1.1.$T i 5  $MTE.2.5.1.2.$T i 80  $MTE.2.5.1.6.$T s me  $MTE.2.5.1.7.$T s load  $MTE.2.2.1.15.$T i 4
