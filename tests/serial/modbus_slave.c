// Unit 1 on the port in the argument, by libmodbus. Register n of 200 starts as 257 n.
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>

enum { REGISTERS = 200 };

int main(int count, char **arguments) {
  modbus_t *bus = modbus_new_rtu(arguments[1], 19200, 'N', 8, 1);
  modbus_mapping_t *map = modbus_mapping_new(0, 0, REGISTERS, 0);
  for (int n = 0; n < REGISTERS; n++) map->tab_registers[n] = 257 * n;
  if (modbus_set_slave(bus, 1) == -1 || modbus_connect(bus) == -1) return perror("modbus"), 1;
  puts("listening");
  for (;;) {
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    int length = modbus_receive(bus, request);
    if (length > 0) modbus_reply(bus, request, length, map);
    // After a request to another unit, libmodbus waits a while for that unit's answer.
    if (length == -1 && errno != ETIMEDOUT) return puts(modbus_strerror(errno)), 1;
  }
}
