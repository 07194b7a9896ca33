/* Feeds clips.changes to CLIPS through its C API, running the rules after each line. */
#include <clips.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void* live_fact[2][1 << 23]; /* by first field: [0] orders, [1] blocked customers */

static void* assert_numbers(void* env, const char* name, char* numbers) {
  long long values[3];
  int count = 0;
  for (char* end; count < 3 && (values[count] = strtoll(numbers, &end, 10), end != numbers); numbers = end) count++;
  DATA_OBJECT fields;
  void* list = EnvCreateMultifield(env, count);
  for (int i = 0; i < count; i++) {
    SetMFType(list, i + 1, INTEGER);
    SetMFValue(list, i + 1, EnvAddLong(env, values[i]));
  }
  SetType(fields, MULTIFIELD);
  SetValue(fields, list);
  SetDOBegin(fields, 1);
  SetDOEnd(fields, count);
  void* fact = EnvCreateFact(env, EnvFindDeftemplate(env, name));
  EnvPutFactSlot(env, fact, NULL, &fields);
  return EnvAssert(env, fact);
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  void* env = CreateEnvironment();
  EnvLoad(env, argv[1]);
  EnvReset(env);
  FILE* changes = fopen(argv[2], "r");
  char sign, name[32], numbers[96];
  while (fscanf(changes, " %c %31s %95[^\n]", &sign, name, numbers) == 3) {
    int is_order = !strcmp(name, "order"), is_block = !strcmp(name, "blocked");
    void** slot = &live_fact[is_block][atol(numbers)];
    if (sign == '-') {
      EnvRetract(env, *slot);
    } else {
      void* fact = assert_numbers(env, name, numbers);
      if (is_order || is_block) *slot = fact;
    }
    EnvRun(env, -1);
  }
  long derived = 0;
  for (void* fact = EnvGetNextFact(env, NULL); fact; fact = EnvGetNextFact(env, fact)) {
    const char* relation = EnvGetDeftemplateName(env, EnvFactDeftemplate(env, fact));
    derived += !strcmp(relation, "reserved") || !strcmp(relation, "confirmed");
  }
  printf("%ld\n", derived);
}
