/* Makes a roster from the host's own structs:
 *     cc roster.c $(pkg-config --cflags --libs toy) -o roster && ./roster hosts/roster.toy
 */
#include <stdio.h>
#include <string.h>
#include <toy.h>

enum { NURSES = 3, DAYS = 4 };

static const struct nurse {
    const char *name;
    int most_shifts;
    size_t leave_count;
    int leave[DAYS];
} ward[NURSES] = {{"Ada", 3, 1, {0}}, {"Bo", 3, 2, {2, 3}}, {"Cy", 4, 0, {0}}};

static toy_value *nurse_value(const struct nurse *nurse) {
    toy_value *leave[DAYS];
    for (size_t i = 0; i < nurse->leave_count; i++) leave[i] = toy_int(nurse->leave[i]);
    toy_value *fields[] = {toy_text(nurse->name, strlen(nurse->name)), toy_int(nurse->most_shifts),
                           toy_list(leave, nurse->leave_count)};
    return toy_constructor("nurse", fields, 3);
}

static void print_row(const toy_value *row) {
    const char *name;
    size_t size;
    char shifts[64];
    toy_get_text(toy_part(row, 0), &name, &size);
    toy_value_show(toy_part(row, 1), shifts, sizeof shifts);
    printf("%.*s %s\n", (int)size, name, shifts);
}

int main(int argc, char **argv) {
    toy_program *program = NULL;
    toy_answers *answers = NULL;
    toy_error *error = NULL;
    const toy_answer *answer = NULL;
    toy_options *options = toy_options_new();
    toy_set_timeout(options, 10);

    toy_status status = toy_load(argc > 1 ? argv[1] : "roster.toy", &program, &error);
    if (status == TOY_OK) {
        toy_value *nurses[NURSES], *needs[DAYS];
        for (int i = 0; i < NURSES; i++) nurses[i] = nurse_value(&ward[i]);
        for (int i = 0; i < DAYS; i++) needs[i] = toy_tuple((toy_value *[]){toy_int(1), toy_int(1)}, 2);
        toy_value *arguments[] = {toy_list(nurses, NURSES), toy_list(needs, DAYS)};
        status = toy_call(program, "roster", arguments, 2, options, &answers, &error);
    }
    if (status == TOY_OK) status = toy_next(answers, &answer, &error);
    if (status == TOY_OK) {
        const toy_value *rows = toy_answer_value(answer);
        for (size_t i = 0; i < toy_part_count(rows); i++) print_row(toy_part(rows, i));
    } else {
        fprintf(stderr, "%s\n", error ? toy_error_text(error) : "no roster");
    }

    toy_error_free(error);
    toy_answers_free(answers);
    toy_options_free(options);
    toy_program_free(program);
    return status != TOY_OK;
}
