# PX4 SITL's start-up, with the values in hooks/parameters.txt made to hold.
# PX4's own PX4_PARAM_* cannot do that: 1.14 and 1.15 lack it, and up to 1.17 an airframe's default
# replaces a value that equals the firmware's.

set_parameters() {
	while read -r hook_name hook_value hook_need; do
		if ! px4-param set "$hook_name" "$hook_value" fail </dev/null && [ "$hook_need" = required ]; then
			echo "ERROR [init] PX4_PARAM_$hook_name is set, but this PX4 has no such parameter"
			exit 1
		fi
	done < hooks/parameters.txt
}

# PX4 looks px4-rc.simulator up in PATH, after the airframe and before it starts any module.
PATH="hooks:$PATH"
. etc/init.d-posix/rcS
set_parameters
